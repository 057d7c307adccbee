const NAMES: Partial<Record<string, string>> = {};

/** What people call an OID, or the OID itself. */
export function oidName(oid: string): string {
  return NAMES[oid] ?? oid;
}
