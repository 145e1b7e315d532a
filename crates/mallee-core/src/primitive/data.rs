//! Primitives that read and write data formats.

primitives! {
    /// Primitives that read and write data formats.
    Data {
        RenderAs "RENDER_AS" (Value, Wrapped) Pure "The second argument as text, in the format that the first names.";
        ParseAs "PARSE_AS" (Value, Value) Pure "The data in the second argument, read in the format that the first names.";
        StreamRest "STREAM_REST" (Value) Impure "The lazy list of the records that a stream has not yet given.";
    }
}
