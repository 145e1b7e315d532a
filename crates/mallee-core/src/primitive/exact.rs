//! Primitives on integers of any size and on rationals.
//!
//! A number here is an integer, a rational or a float. Results are exact unless an operand is a
//! float, and always take the simplest form: a whole rational is an integer, and an integer that
//! fits 64 bits is an ordinary one.

primitives! {
    /// Primitives on integers of any size and on rationals.
    Exact {
        Parse "EXACT_PARSE" (Value) Pure "The integer that decimal digits spell after an optional minus sign, or null for any other text.";
        Rank "EXACT_RANK" (Value) Pure "0 for an integer, 1 for another rational, 2 for NaN, 3 for another float and 4 for what is not a number.";
        Add "EXACT_ADD" (Value, Value) Pure "The sum.";
        Subtract "EXACT_SUB" (Value, Value) Pure "The difference.";
        Multiply "EXACT_MUL" (Value, Value) Pure "The product.";
        Ratio "EXACT_RATIO" (Value, Value) Pure "The quotient, not rounded. Dividing by zero gives an infinity or NaN.";
        Divide "EXACT_DIV" (Value, Value) Pure "The quotient, rounded down to an integer.";
        Modulo "EXACT_MOD" (Value, Value) Pure "The remainder, with the sign of the divisor.";
        Power "EXACT_POWER" (Value, Value) Pure "The first number raised to the second. It is exact for an exact base and an integer exponent.";
        Gcd "EXACT_GCD" (Value, Value) Pure "The greatest common divisor of two integers.";
        Compare "EXACT_COMPARE" (Value, Value) Pure "-1, 0 or 1 as the first number is less than, equal to or greater than the second, and 2 if either is NaN.";
        Floor "EXACT_FLOOR" (Value) Pure "The greatest integer that is not above a number.";
        Ceiling "EXACT_CEILING" (Value) Pure "The least integer that is not below a number.";
        Round "EXACT_ROUND" (Value) Pure "The nearest integer, or the even one of two.";
        ToFloat "EXACT_TO_FLOAT" (Value) Pure "The nearest float.";
        Elementary "EXACT_ELEMENTARY" (Value, Value) Pure "The function that a symbol names (sqrt, exp, log, sin, cos, tan, asin, acos or atan) of a number, as a float that may be infinite or NaN.";
        Show "EXACT_SHOW" (Value) Pure "A number or a text as Haskell shows it, except that a rational is written n/d.";
        Collate "EXACT_COLLATE" (Value, Value) Pure "-1, 0 or 1 for two texts in Unicode's root collation. It fails if the answer depends on a character outside ASCII.";
    }
}
