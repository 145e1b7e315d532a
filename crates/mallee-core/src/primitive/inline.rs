//! Primitives that the machine implements itself.

primitives! {
    /// The primitives that are instructions of the machine, or part of it.
    Inline {
        Head "HEAD" (Value) Pure "The first item of a list.";
        Tail "TAIL" (Value) Pure "A list without its first item.";
        IsNil "IS_NIL" (Value) Pure "Whether a value, of any kind, is the empty list.";
        Not "NOT" (Value) Pure "The other boolean.";
        WithMeta "WITH_META" (Lazy, Wrapped) Pure "The second argument with the first as a new outermost layer of metadata.";
        Panic "PANIC" (Value) Fails "Fails with the given text.";
        ConstructorName "CONSTRUCTOR_NAME" (Value) Pure "The name of a constructor as a symbol, or null for any other value.";
        ConstructorFields "CONSTRUCTOR_FIELDS" (Value) Pure "The list of a constructor's fields.";
        KindOf "KIND_OF" (Value) Pure "One of the symbols null, bool, integer, float, text, symbol, list, block, function and constructor, or the kind that a foreign value gives itself.";
        ParallelMap "PARALLEL_MAP" (Value, Spine) Pure "Maps a function over a list and evaluates every result in order, on several threads if that pays.";
    }
}
