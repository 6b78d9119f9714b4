function L = slope(rise, move)
  L = 0;
  if any(move)
    L = norm(rise) / norm(move);
  end
end
