//! Primitives that reach the embedding program.

primitives! {
    /// Primitives that reach the embedding program.
    Host {
        Print "PRINT" (Value) Impure "Writes text and a line end to the output of the host, and gives null.";
        Log "LOG" (Value) Impure "Writes text as a line of the host's log, and gives null.";
        ExpectFailed "EXPECT_FAILED" (Value) Impure "Reports a failed expectation. Under test it gives false, and otherwise it fails.";
        Arguments "ARGS" (Value) Impure "The list of the program's arguments. Its own is ignored.";
        Environment "ENV" (Value) Impure "The block of environment variables. Its argument is ignored.";
        EpochTime "EPOCH_TIME" (Value) Impure "The seconds since 1970 began. Its argument is ignored.";
        Seed "SEED" (Value) Impure "The seed of random numbers. Its argument is ignored.";
        Execute "EXEC" (Items, Value, Value) Impure "Runs a program with its arguments, a text or null as its input, and a time-out in seconds. Gives a block of stdout, stderr and exit-code.";
        Call "HOST_CALL" (Value, Spine) Impure "Calls the host function that a text names with a list of arguments.";
    }
}
