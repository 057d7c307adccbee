/** `weak` is dated and has no known practical break. `insecure` is broken, or forbidden by its standard. */
export type Rating = 'strong' | 'weak' | 'insecure' | 'unknown';

export interface Rated {
  name: string;
  rating: Rating;
  /** A clause in lower case. */
  note?: string;
  /** Whether FIPS 140-3 approves its algorithms, to judge by its name. It says nothing of the server's module. */
  fips: boolean;
}

/** The first row whose pattern matches a name rates it. */
export type RatingTable = readonly (readonly [pattern: RegExp, rating: Rating, note?: string])[];

export function rate(name: string, table: RatingTable, approved: RegExp): Rated {
  const [, rating = 'unknown', note] = table.find(([pattern]) => pattern.test(name)) ?? [];
  return { name, rating, note, fips: rating !== 'insecure' && approved.test(name) };
}
