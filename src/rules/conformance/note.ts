import { listed, printable } from '../../base/text';
import type { Certificate } from '../../model/certificate';
import { type GeneralName, generalNameText } from '../../model/general-name';
import type { Profile } from '../../trust/profile';

/** Where a certificate stands in the path that is being checked. */
export interface Standing {
  /** A root signed itself and issued the certificate below it. An anchor that did not sign itself is an intermediate. */
  role: 'leaf' | 'intermediate' | 'root';
  /** Its own key made its signature. */
  isSelfSigned: boolean;
  profile: Profile;
  /** Those of its wildcard names that cover a whole public suffix. */
  overPublicSuffix: readonly string[];
}

/** One MUST of a profile. */
export interface Note<Subject = Certificate, Setting = Standing> {
  summary: string;
  source: string;
  /** Reported, and never an error: validators are told to accept what it finds. */
  advisory?: true;
  /** What is wrong, as the end of a sentence that starts with the subject's name. Anything falsy where all is well. */
  check(subject: Subject, setting: Setting): string | false | undefined;
}

/** Values from a certificate, fit for a message. Empty where there are none. */
export function shown(values: readonly (string | GeneralName)[]): string {
  return printable(listed(values.map((value) => `“${typeof value === 'string' ? value : generalNameText(value)}”`)));
}

/** The clause, where there is something to put in it. */
export function naming(text: string, clause: (text: string) => string): string | undefined {
  return text ? clause(text) : undefined;
}
