//! Primitives that instructions fall back on when their fast path does not apply.

primitives! {
    /// Arithmetic, comparison and the other general cases of Core's own forms.
    Basic {
        Add "ADD" (Value, Value) Pure "The sum.";
        Subtract "SUB" (Value, Value) Pure "The difference.";
        Multiply "MUL" (Value, Value) Pure "The product.";
        Divide "DIV" (Value, Value) Pure "The quotient, rounded down.";
        Modulo "MOD" (Value, Value) Pure "The remainder, with the sign of the divisor.";
        Quotient "QUOT" (Value, Value) Pure "The quotient, rounded toward zero.";
        Remainder "REM" (Value, Value) Pure "The remainder, with the sign of the dividend.";
        Equal "EQ" (Value, Value) Pure "Structural equality. Different kinds are unequal, and a function equals nothing.";
        NotEqual "NEQ" (Value, Value) Pure "The opposite of EQ.";
        Less "LT" (Value, Value) Pure "Whether the first comes before the second.";
        LessOrEqual "LTE" (Value, Value) Pure "Whether the first comes no later than the second.";
        Greater "GT" (Value, Value) Pure "Whether the first comes after the second.";
        GreaterOrEqual "GTE" (Value, Value) Pure "Whether the first comes no earlier than the second.";
        ToText "TO_TEXT" (Value) Pure "A scalar as interpolation spells it.";
        ApplyValue "APPLY_VALUE" (Wrapped, Lazy) Pure "Calls what is not a function. A block is merged on top of the argument, whose metadata is kept; anything else is an error.";
    }
}
