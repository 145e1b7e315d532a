//! Primitives for strict, statement-based languages.

primitives! {
    /// Primitives for strict, statement-based languages.
    Script {
        Fail "FAIL_AS" (Value, Value, Value) Fails "Fails with a numbered class of fault, a message, and a note or null.";
        Operate "OPERATE_64" (Value, Value, Value, Value) Pure "Given a name for errors and a numbered binary operation: its result on two 64-bit integers, checked, or on IEEE floats if either operand is one. Null for other operands.";
        Power "POWER_64" (Value, Value, Value) Pure "As OPERATE_64, for raising to a power.";
        Fixed "FORMAT_FIXED" (Value, Value) Pure "A float with the given number of decimals.";
        ParseInteger "PARSE_INT_64" (Value) Pure "The 64-bit integer that decimal digits spell after an optional sign, or null.";
        Words "SPLIT_WORDS" (Value) Pure "The runs of a text between white space.";
        JoinWords "JOIN_WORDS" (Items) Pure "A list of texts, last first, joined by spaces.";
        Substring "SUBSTRING_AT_MOST" (Value, Value, Value) Pure "From the character at an index of a text, at most so many characters.";
        EqualIgnoringCase "EQ_IGNORING_CASE" (Value, Value) Pure "Whether two texts differ at most in case.";
        NewCell "NEW_CELL" (Wrapped) Impure "A mutable cell that holds the value.";
        ReadCell "READ_CELL" (Value) Impure "What a cell holds.";
        WriteCell "WRITE_CELL" (Value, Wrapped) Impure "Replaces what a cell holds, and gives null.";
        ReadSlot "READ_SLOT" (Value, Value, Value) Impure "From the block in a cell, the value under a pair of texts, or null.";
        WriteSlot "WRITE_SLOT" (Value, Value, Value, Wrapped) Impure "Sets what READ_SLOT gives, and gives null. Slots that hold null are freed in time.";
    }
}
