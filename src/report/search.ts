/**
 * A test for things that hold every word of a query. Colons and case do not count, so hex is found however it is
 * written, and a host name finds the wildcard that covers it.
 */
export function searchFor(query: string): (texts: (string | undefined)[], hosts?: string[]) => boolean {
  const plain = (text: string): string => text.toLowerCase().replaceAll(':', '');
  const words = plain(query).match(/\S+/g) ?? [];
  return (texts, hosts = []) => {
    if (!words.length) return true;
    const searched = ` ${plain([...texts, ...hosts].join(' '))} `;
    return words.every((word) => searched.includes(word) || searched.includes(` ${word.replace(/^[^.]+\./, '*.')} `));
  };
}
