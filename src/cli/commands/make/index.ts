import type { Command } from 'commander';
import { registerBundle } from './bundle';
import { registerConvert } from './convert';
import { registerCreate, registerSign } from './create';
import { registerRenew } from './renew';
import { registerRevoke } from './revoke';

export function register(program: Command): void {
  for (const add of [registerCreate, registerSign, registerRenew, registerRevoke, registerConvert, registerBundle])
    add(program);
}
