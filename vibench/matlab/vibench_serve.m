function vibench_serve(requests, replies, folder, behind)
% The interpreter's end of the bridge: it runs one method after another. See wire.py and calls.py.
  is_octave = exist('OCTAVE_VERSION', 'builtin') > 0;
  if is_octave
    crash_dumps_octave_core(false);
    more('off');
    pid = getpid();
  else
    pid = feature('getpid');
  end
  link = struct('out', fopen(requests, 'w'), 'in', fopen(replies, 'r'), 'flushes', is_octave);
  addpath(behind, '-end');
  cd(folder);
  report(link, pid, '');
  while true
    job = receive(link.in);
    ending = 0;
    said = '';
    try
      if isempty(job.name)
        echo = offer(link, 2, job.n);
        x = zeros(job.n, 1);
        began = cputime();
        for k = 1:job.calls
          x = echo(x);
        end
        ending = cputime() - began;
      else
        perform(link, job, is_octave);
      end
    catch failure
      ending = 1;
      said = described(failure);
    end
    if is_octave
      fflush(1);
    end
    cd(folder);
    report(link, ending, said);
  end
end

function perform(link, job, is_octave)
  vi = with_calls(link, job.vi);
  for name = fieldnames(job.schedules)'
    vi.params.(name{1}) = offer(link, job.schedules.(name{1}), 1);
  end
  vi.yield = @(varargin) hand_over(link, varargin{:});
  vi.solve_linear = @(M, b) counted_solve(link, M \ b);
  vi.factorise = @(M) factorised(link, M);
  for name = {'unsupported', 'stalled', 'diverged'}
    vi.(name{1}) = @(why) error(['vibench:' name{1}], '%s', why);
  end
  if isfield(vi, 'blocks')
    blocks = cellfun(@(b) with_calls(link, b), vi.blocks, 'UniformOutput', false);
    vi.blocks = [blocks{:}];
    sizes = [vi.blocks.n, numel(vi.rhs)];
    violation = vi.violation;
    vi.split = @(w) split(w, sizes);
    vi.join = @(xs, lam) vertcat(xs{:}, lam);
    vi.violation = @(xs) violation(vertcat(xs{:}));
  end
  if is_octave
    rand('state', job.seed);
    randn('state', job.seed);
  else
    rng(job.seed);
  end
  method = str2func(job.name);
  takes_parameters = nargin(job.name) > 1;
  exchange(link.out, link.in, link.flushes, 4, 1, cputime());
  if takes_parameters
    method(vi, vi.params);
  else
    method(vi);
  end
end

function offers = with_calls(link, offers)
% Each entry of `calls` is a request's number and the length of its reply; -1 is for any value.
  for name = fieldnames(offers.calls)'
    call = offers.calls.(name{1});
    offers.(name{1}) = offer(link, call(1), call(2));
  end
  offers = rmfield(offers, 'calls');
  if isfield(offers, 'resolvent')
    resolvent = offers.resolvent;
    offers.resolvent = @(v, step) resolvent([double(v(:)); step]);
  end
  if isfield(offers, 'explicit')
    offers.coupling = struct('norm', offers.norm, 'explicit', offers.explicit);
    offers = rmfield(offers, {'norm', 'explicit'});
  end
end

function handle = offer(link, code, wanted)
  out = link.out;
  in = link.in;
  flushes = link.flushes;
  if wanted < 0
    handle = @(varargin) any_value(link, code, vertcat(varargin{:}));
  else
    handle = @(x) exchange(out, in, flushes, code, wanted + 1, x);
  end
end

function y = exchange(out, in, flushes, code, count, x)
% Every call of F passes here, so it does as little as it can. A reply ends in 0, or in 1 to stop.
  if ~isreal(x)
    error('vibench:value', 'vi takes real numbers, and this value is complex or no array');
  end
  fwrite(out, [code; numel(x); double(x(:))], 'double');
  if flushes
    fflush(out);
  end
  y = fread(in, count, 'double');
  if y(count)
    error('vibench:stop', 'the run is over');
  end
  y = y(1:count - 1, 1);
end

function value = any_value(link, code, x)
  exchange(link.out, link.in, link.flushes, code, 1, x);
  value = receive(link.in);
end

function hand_over(link, x, predictor, inner)
  if nargin < 3
    predictor = [];
  end
  if nargin < 4
    inner = 0;
  end
  values = [cputime(); inner; numel(x); double(x(:)); double(predictor(:))];
  exchange(link.out, link.in, link.flushes, 1, 1, values);
end

function x = counted_solve(link, x)
  exchange(link.out, link.in, link.flushes, 3, 1, size(x, 2));
end

function solve = factorised(link, M)
  if issparse(M)
    [L, U, P, Q] = lu(M);
  else
    [L, U, P] = lu(M);
    Q = 1;
  end
  solve = @(b) counted_solve(link, Q * (U \ (L \ (P * b))));
end

function [xs, lam] = split(w, sizes)
  xs = mat2cell(w(:), sizes, 1)';
  lam = xs{end};
  xs(end) = [];
end

function report(link, number, said)
  bytes = double(unicode2native(said, 'UTF-8'));
  fwrite(link.out, [0; 1 + numel(bytes); number; bytes(:)], 'double');
  if link.flushes
    fflush(link.out);
  end
end

function said = described(failure)
% The identifier, then a line for each frame, then an empty line and the message.
  said = sprintf('%s:\n', failure.identifier);
  for k = 1:numel(failure.stack)
    said = [said, sprintf('%d %s\n', failure.stack(k).line, failure.stack(k).file)];
  end
  said = [said, sprintf('\n%s', failure.message)];
end

function value = receive(in)
  head = fread(in, 4, 'double');
  if numel(head) < 4
    exit(0);
  end
  [kind, rows, columns, count] = deal(head(1), head(2), head(3), head(4));
  numbers = zeros(0, 1);
  if count
    numbers = fread(in, count, 'double');
  end
  switch kind
    case 0
      value = reshape(numbers, rows, columns);
    case 1
      entries = reshape(numbers, [], 3);
      value = sparse(entries(:, 1), entries(:, 2), entries(:, 3), rows, columns);
    case 2
      value = '';
      if count
        value = native2unicode(uint8(numbers'), 'UTF-8');
      end
    case 3
      value = logical(numbers);
    case 4
      value = cell(1, rows);
      for k = 1:rows
        value{k} = receive(in);
      end
    case 5
      value = struct();
      for k = 1:rows
        name = receive(in);
        value.(name) = receive(in);
      end
  end
end
