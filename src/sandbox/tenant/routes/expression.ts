export type Test<T> = (subject: T) => boolean;

/**
 * Parses clauses joined by `and`, `or` and brackets, as OData filters and device rules both are.
 * Gives undefined if the text is anything else.
 */
export function parseExpression<T>(
  text: string,
  clause: RegExp,
  compile: (parts: Partial<Record<string, string>>) => Test<T>,
): Test<T> | undefined {
  let rest = text.trim();
  const take = (pattern: RegExp): RegExpExecArray | null => {
    const match = pattern.exec(rest);
    if (match) rest = rest.slice(match[0].length).trimStart();
    return match;
  };
  const series = (
    joiner: RegExp,
    next: () => Test<T> | undefined,
    how: 'some' | 'every',
  ): Test<T> | undefined => {
    const tests: Test<T>[] = [];
    do {
      const test = next();
      if (!test) return undefined;
      tests.push(test);
    } while (take(joiner));
    return (subject) => tests[how]((test) => test(subject));
  };
  const term = (): Test<T> | undefined => {
    if (!take(/^\(/)) {
      const parts = take(clause)?.groups;
      return parts && compile(parts);
    }
    const inner = either();
    return take(/^\)/) ? inner : undefined;
  };
  const either = (): Test<T> | undefined =>
    series(/^-?or\b/i, () => series(/^-?and\b/i, term, 'every'), 'some');

  const test = either();
  return rest ? undefined : test;
}
