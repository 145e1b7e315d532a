// Blocks capture nothing: they see their arguments, and the finals of whoever calls them.
final chain_length = {
    steps = 1;
    while(gt(n, 1),
        n = if(eq(mod(n, 2), 0), div(n, 2), add(mul(n, 3), 1));
        steps = add(steps, 1);
    );
    return(steps);
}

final longest = {
    best = 0;
    while(lt(from, to),
        length = chain_length(n=from);
        if(gt(length, best), best = length);
        from = add(from, 1);
    );
    return(best);
}

// Neither call needs the other, so they may run on two cores.
low = longest(from=1; to=5000);
high = longest(from=5000; to=10000);

// An inline block runs in this scope, so it can read `low` and `high`.
report = { print(add("longest chain below 10000: ", str(if(gt(low, high), low, high)))); }
inline(report);
