import type { Rated } from '../rating';

export const SSL_3 = 0x0300;
export const TLS_1_0 = 0x0301;
export const TLS_1_2 = 0x0303;
export const TLS_1_3 = 0x0304;

/** As the user gives them. */
export const VERSION_CHOICES = ['1.0', '1.1', '1.2', '1.3'] as const;

export type VersionChoice = (typeof VERSION_CHOICES)[number];

export function versionCode(choice: VersionChoice): number {
  return TLS_1_0 + VERSION_CHOICES.indexOf(choice);
}

export function rateVersion(version: number): Rated {
  const name = version === SSL_3 ? 'SSL 3.0' : `TLS 1.${version - TLS_1_0}`;
  if (version >= TLS_1_2) return { name, rating: 'strong', fips: true };
  return { name, rating: 'insecure', note: `forbidden by RFC ${version === SSL_3 ? 7568 : 8996}`, fips: false };
}
