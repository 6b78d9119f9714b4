"""Problems in L2, discretised so that the Euclidean norm is that of the space."""
