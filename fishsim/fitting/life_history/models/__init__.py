"""The life-history models of `fishsim fit`: each turns a sheet of fish into findings."""
