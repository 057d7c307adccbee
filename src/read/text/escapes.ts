/**
 * The ways in which other formats spell the characters of PEM and base64. Nothing here knows which format it is looking
 * at: base64 has no backslash, ampersand, percent sign or quote, so each of them can only be an escape or a joint.
 * Every repetition is bounded, which keeps matching linear.
 */

const ESCAPE = new RegExp(
  [
    String.raw`\\\r?\n[ \t]*`, // A continued line: shell, C, YAML, TOML, .properties
    String.raw`\\{1,8}(?:u00(?<unicode>[\da-f]{2})|x(?<byte>[\da-f]{2})|(?<control>[nrt]|01[25])|(?<plain>[/=:+ "']))`,
    '(?<lineEnd>`[nr]|%n|#01[25])', // PowerShell, Java's format strings, syslog
    String.raw`&(?:amp;)?(?:#(?<decimal>\d{1,3})|#x(?<hex>[\da-f]{1,4})|(?<entity>nbsp|quot|apos|gt|plus|sol|equals));`,
    String.raw`%(?:25)?(?<percent>0[ad]|2[0bcf]|3[ad])`,
    String.raw`\x1b\[[\d;]{0,20}[mK]`, // A terminal's colours
    String.raw`(?<tag><br ?/?>|</?(?:p|div)>)`,
  ].join('|'),
  'gi',
);

const ENTITIES: Record<string, string> = { nbsp: ' ', quot: '"', apos: "'", gt: '>', plus: '+', sol: '/', equals: '=' };

export function unescape(text: string): string {
  return text.replace(ESCAPE, (...match) => {
    const { unicode, byte, hex, percent, decimal, plain, entity, control, lineEnd, tag } = match.at(-1) as Record<
      string,
      string | undefined
    >;
    const code = unicode ?? byte ?? hex ?? percent;
    if (code || decimal) return String.fromCharCode(code ? parseInt(code, 16) : Number(decimal));
    if (entity) return ENTITIES[entity.toLowerCase()] ?? '';
    return plain ?? ((control ?? lineEnd ?? tag) ? '\n' : '');
  });
}

/** One base64 or base64url character, escaped. */
export const ESCAPED_DIGIT = String.raw`\\{1,4}(?:[/+]|u002[bBfF]|x2[bBfF])|%(?:25)?2[bBfF]|&#(?:4[37]|x2[bBfF]);`;
export const PADDING = String.raw`%(?:25)?3[dD]|\\{1,4}u003[dD]|&#(?:61|x3[dD]);|\\?=`;

/** What may lie between two pieces of one value. */
export const JOINT = [
  String.raw`\n[ \t]{0,200}(?:[>#*;]{1,8}|//[/!]?(?= ))`, // A quoted or commented line
  String.raw`[\s\u200b]`,
  String.raw`\\{1,4}[nrt]|\\(?=\s)|\\u000[aAdD]`,
  String.raw`&(?:amp;)?#(?:1[03]|x0{0,3}[aAdD]);|%(?:25)?0[aAdD]|%20|<br ?/?>`,
  String.raw`\\?["'\x60][\s+.,&_\\|]{0,200}(?:[bu@](?=["']))?\\?["'\x60]`, // Two string literals that are joined
].join('|');

/** Spells new base64 with the escapes that `sample`, the text it replaces, uses for `+`, `/` and `=`. */
export function escapeLike(sample: string): (base64: string) => string {
  const spellings = new Map<string, string>();
  for (const [found] of sample.matchAll(new RegExp(`${ESCAPED_DIGIT}|${PADDING}`, 'g'))) {
    spellings.set(unescape(found), found);
  }
  // The sample may happen to lack a character that its format cannot hold as it is.
  if (/%25[\dA-F]{2}/i.test(sample)) return (base64) => encodeURIComponent(encodeURIComponent(base64));
  if (/%[\dA-F]{2}/i.test(sample)) return encodeURIComponent;
  return (base64) => base64.replace(/[+/=]/g, (sign) => spellings.get(sign) ?? sign);
}
