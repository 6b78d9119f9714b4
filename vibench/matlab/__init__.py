"""Methods in .m files. They run in Octave or MATLAB, and call back for all that is counted."""
