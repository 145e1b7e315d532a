//! Primitives on lists, blocks, text, numbers, dates and sets.

primitives! {
    /// Primitives on lists, blocks, text, numbers, dates and sets.
    Library {
        Merge "MERGE" (Wrapped, Wrapped) Pure "The second block on top of the first, with the metadata of the second or else the first.";
        DeepMerge "DEEP_MERGE" (Wrapped, Wrapped) Pure "As MERGE at every depth. Of values that are not both blocks it gives the second.";
        Block "BLOCK" (Items) Pure "The block of a list of key and value pairs.";
        Elements "ELEMENTS" (Value) Pure "The key and value pairs of a block.";
        Keys "KEYS" (Value) Pure "The keys of a block.";
        Values "VALUES" (Value) Pure "The values of a block.";
        Has "HAS" (Value, Value) Pure "Whether a symbol is a key of a block.";
        Lookup "LOOKUP" (Value, Value) Pure "The value of a symbol in a block.";
        LookupOr "LOOKUP_OR" (Value, Lazy, Value) Pure "The value of a symbol in a block, or else the second argument.";
        SafeLookup "SAFE_LOOKUP" (Value, Value) Pure "The value of the second argument in the first if that is a block that has it, or else null.";
        MapValues "MAP_VALUES" (Lazy, Value) Pure "A block with a function applied lazily to each value.";
        SetValue "SET_VALUE" (Value, Lazy, Value) Pure "A block with a key set to a value.";
        UpdateValue "UPDATE_VALUE" (Value, Lazy, Value) Pure "A block with a function applied to the value of a key, if it has that key.";
        UpdateValueOr "UPDATE_VALUE_OR" (Value, Lazy, Lazy, Value) Pure "As UPDATE_VALUE, but a missing key is set to the third argument.";
        Select "SELECT" (Items, Value) Pure "The part of a block that has the listed keys.";
        Dissociate "DISSOC" (Items, Value) Pure "The part of a block that does not have the listed keys.";
        Group "GROUP" (Items, Spine) Pure "The items of the second list in a block of lists, under the corresponding keys of the first.";
        Meta "META" (Wrapped) Pure "All the layers of a value's metadata, merged.";
        RawMeta "RAW_META" (Wrapped) Pure "The outermost layer of a value's metadata.";
        Settle "SETTLE" (Wrapped) Pure "A value, once every part of its lists and blocks is evaluated.";
        Construct "TAGGED" (Value, Spine) Pure "The constructor with a symbol as its name and the items of a list as its fields.";

        Nth "NTH" (Value, Value) Pure "The item at an index of a list, or at some coordinates of an array.";
        Drop "DROP" (Value, Lazy) Pure "A list without its first so many items, which it must have.";
        Skip "SKIP" (Value, Lazy) Pure "A list without its first so many items, or the empty list.";
        Sort "SORT" (Items, Spine) Pure "The second list in the ascending, stable order of the corresponding keys of the first.";
        SortWith "SORT_WITH" (Lazy, Spine, Spine) Pure "As SORT, with a function that says whether one key comes before another.";
        SortByComparison "SORT_BY_COMPARISON" (Spine, Spine, Value) Pure "As SORT_WITH, for `>` if the last argument is true and otherwise for `<`.";
        Distinct "DISTINCT" (Value, Value, Value) Pure "The items of the last list whose key in the other list is new. The first argument is null, or the keys seen so far.";

        PreciseDivide "PRECISE_DIV" (Value, Value) Pure "The quotient as a float.";
        Power "POW" (Value, Value) Pure "The first number raised to the second.";
        Floor "FLOOR" (Value) Pure "A number rounded down.";
        Ceiling "CEILING" (Value) Pure "A number rounded up.";
        ParseNumber "NUMPARSE" (Value) Pure "The number that a text spells in JSON's syntax.";
        IsNumber "IS_NUMBER" (Value) Pure "Whether a value is a number.";
        BitAnd "BIT_AND" (Value, Value) Pure "The bits that both integers have.";
        BitOr "BIT_OR" (Value, Value) Pure "The bits that either integer has.";
        BitXor "BIT_XOR" (Value, Value) Pure "The bits that just one of two integers has.";
        BitNot "BIT_NOT" (Value) Pure "The bits that an integer lacks.";
        ShiftLeft "BIT_SHL" (Value, Value) Pure "An integer shifted left.";
        ShiftRight "BIT_SHR" (Value, Value) Pure "An integer shifted right, keeping its sign.";
        CountOnes "BIT_POPCOUNT" (Value) Pure "How many bits of an integer are set.";
        TrailingZeros "BIT_CTZ" (Value) Pure "How many clear bits are below the lowest set one.";
        LeadingZeros "BIT_CLZ" (Value) Pure "How many clear bits are above the highest set one.";

        Symbol "SYM" (Value) Pure "The symbol that a text names.";
        Concatenate "TEXT_CONCAT" (Value, Value) Pure "One text followed by another.";
        Join "TEXT_JOIN" (Items, Value) Pure "A list of texts with a separator between them.";
        Length "STR_LEN" (Value) Pure "The number of code points in a text.";
        Slice "TEXT_SLICE" (Value, Value, Value) Pure "The code points of a text from one index up to another, as far as it has them.";
        Letters "TEXT_LETTERS" (Value) Pure "The code points of a text, each as a text.";
        Upper "TEXT_UPPER" (Value) Pure "A text in upper case.";
        Lower "TEXT_LOWER" (Value) Pure "A text in lower case.";
        Trim "TEXT_TRIM" (Value) Pure "A text without white space at its ends.";
        Format "FMT" (Value, Value) Pure "A scalar spelt as a printf specifier, the second argument, says.";
        EncodeBase64 "BASE64_ENCODE" (Value) Pure "The Base64 of a text's UTF-8.";
        DecodeBase64 "BASE64_DECODE" (Value) Pure "The text whose UTF-8 has the given Base64.";
        Sha256 "SHA256" (Value) Pure "The SHA-256 digest of a text's UTF-8, in hexadecimal.";
        Split "REGEX_SPLIT" (Value, Value) Pure "The parts of a text between the matches of a pattern, the second argument.";
        Captures "REGEX_CAPTURES" (Value, Value) Pure "The first match of a pattern in a text and then its groups, or the empty list.";
        Matches "REGEX_MATCHES" (Value, Value) Pure "Every match of a pattern in a text.";
        Contains "REGEX_CONTAINS" (Value, Value) Pure "Whether a text has a match of a pattern.";
        StartsWith "REGEX_STARTS" (Value, Value) Pure "Whether a text starts with a match of a pattern.";
        EndsWith "REGEX_ENDS" (Value, Value) Pure "Whether a text ends with a match of a pattern.";
        Replace "REGEX_REPLACE" (Value, Value, Value) Pure "A text with each match of a pattern replaced by a template.";
        Show "SHOW" (Value) Pure "A short picture of any value, evaluating what it shows.";
        Peek "PEEK" (Lazy) Impure "A short picture of any value, evaluating nothing.";

        MakeTime "ZDT" (Items, Value) Pure "The date-time of a list of year, month, day, hour, minute and second, in a zone.";
        ParseTime "ZDT_PARSE" (Value) Pure "The date-time that a text spells in ISO 8601.";
        FormatTime "ZDT_FORMAT" (Value) Pure "A date-time in ISO 8601.";
        TimeFields "ZDT_FIELDS" (Value) Pure "The block of a date-time's fields.";
        UnixTime "ZDT_FROM_UNIX" (Value) Pure "The date-time so many seconds after 1970 began, in UTC.";

        SetOf "SET_OF" (Items) Pure "The set of a list's items.";
        SetAdd "SET_ADD" (Value, Value) Pure "A set, the second argument, with an element.";
        SetRemove "SET_REMOVE" (Value, Value) Pure "A set, the second argument, without an element.";
        SetContains "SET_CONTAINS" (Value, Value) Pure "Whether a value is an element of a set.";
        SetSize "SET_SIZE" (Value) Pure "The number of elements of a set.";
        SetItems "SET_ITEMS" (Value) Pure "The elements of a set, in order.";
        SetUnion "SET_UNION" (Value, Value) Pure "The elements of either set.";
        SetIntersection "SET_INTERSECTION" (Value, Value) Pure "The elements of both sets.";
        SetDifference "SET_DIFFERENCE" (Value, Value) Pure "The elements of the first set that the second lacks.";
        VecOf "VEC_OF" (Items) Pure "The vec of a list's items.";
        VecLength "VEC_LENGTH" (Value) Pure "The number of items of a vec.";
        VecNth "VEC_NTH" (Value, Value) Pure "The item at an index of a vec.";
        VecSlice "VEC_SLICE" (Value, Value, Value) Pure "The items from one index up to another of a vec.";
        VecItems "VEC_ITEMS" (Value) Pure "The list of a vec's items.";

        ArrayFill "ARRAY_FILL" (Items, Value) Pure "The array of a shape with one number everywhere.";
        ArrayOf "ARRAY_OF" (Items, Items) Pure "The array of a shape with the given numbers, row by row.";
        ArrayGet "ARRAY_GET" (Items, Value) Pure "The number at some coordinates of an array.";
        ArraySet "ARRAY_SET" (Items, Value, Value) Pure "An array with another number at some coordinates.";
        ArrayHas "ARRAY_HAS" (Items, Value) Pure "Whether some coordinates lie in an array.";
        ArrayShape "ARRAY_SHAPE" (Value) Pure "The extent of each axis of an array.";
        ArrayItems "ARRAY_ITEMS" (Value) Pure "The numbers of an array, row by row.";
        ArrayTranspose "ARRAY_TRANSPOSE" (Value) Pure "An array with its axes reversed.";
        ArrayReshape "ARRAY_RESHAPE" (Items, Value) Pure "The numbers of an array in another shape.";
        ArraySlice "ARRAY_SLICE" (Value, Value, Value) Pure "The part of an array that lies, on an axis, at an index.";

        Components "GRAPH_COMPONENTS" (Value, Items) Pure "A label of each node's component, given the number of nodes and the ends of all edges in one list.";
        TopologicalOrder "GRAPH_ORDER" (Value, Items) Pure "The nodes that no cycle leads to, each before those that it points to.";
        SpanningEdges "GRAPH_SPAN" (Value, Items) Pure "The index of each edge that joins two components, followed by the number of components left.";

        RandomStream "RANDOM_STREAM" (Value) Pure "The random stream of a seed.";
        RandomAdvance "RANDOM_ADVANCE" (Value, Value) Pure "A stream, the second argument, after so many draws.";
        RandomFloat "RANDOM_FLOAT" (Value) Pure "The next draw of a stream as a float from 0 up to 1.";
        RandomInt "RANDOM_INT" (Value, Value) Pure "The next draw of a stream, the second argument, as an integer from 0 up to a bound.";
        RandomFork "RANDOM_FORK" (Value) Pure "The stream that the next draw of a stream seeds.";
        RandomShuffle "RANDOM_SHUFFLE" (Spine, Value) Pure "A list in the order that a stream gives it, at one draw an item.";
        VecShuffle "VEC_SHUFFLE" (Value, Value) Pure "A vec in the order that a stream gives it, at one draw for each item but one.";
        VecSample "VEC_SAMPLE" (Value, Value, Value) Pure "So many different items of a vec, as a stream picks them, at one draw each.";

        Platform "PLATFORM" (Value) Pure "The os, arch, version or language version of this build, as a symbol asks.";
        Requires "REQUIRES" (Value) Pure "Null, if the version of eucalypt that is implemented meets a requirement.";
    }
}
