// Text from a file stays text.

/** Lenses and pick lists draw `$(name)` as an icon. */
export function withoutIcons(text: string): string {
  return text.replaceAll('$(', '$\u200a(');
}

/** Markdown that shows exactly `text`. Entities are read after links and bare addresses are, so none can form. */
export function asMarkdown(text: string): string {
  return withoutIcons(text).replace(/[!-/:-@[-`{-~]/g, (sign) => `&#${sign.charCodeAt(0)};`);
}
