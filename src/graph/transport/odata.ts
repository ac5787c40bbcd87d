// The Graph client escapes nothing, so everything variable in a URL passes through here.

/** A tagged template whose values each stay one path segment. */
export function route(parts: TemplateStringsArray, ...segments: string[]): string {
  return String.raw({ raw: parts }, ...segments.map(segment));
}

function segment(text: string): string {
  // URL parsers resolve dot segments even when they are percent-encoded.
  if (/^\.{0,2}$/.test(text)) throw new RangeError('A path segment cannot be empty or only dots.');
  return encode(text);
}

function encode(text: string): string {
  return encodeURIComponent(text.replace(/\p{Surrogate}/gu, '\ufffd')).replaceAll("'", '%27');
}

export function withQuery(path: string, query: Record<string, string | number>): string {
  const pairs = Object.entries(query).map(([key, value]) => `${key}=${encode(String(value))}`);
  return `${path}?${pairs.join('&')}`;
}

/** A string literal for $filter. */
export function literal(text: string): string {
  return `'${text.replaceAll("'", "''")}'`;
}

/** A clause for $search. */
export function searchFor(property: string, text: string): string {
  return `"${property}:${text.replace(/["\\]/g, '\\$&')}"`;
}
