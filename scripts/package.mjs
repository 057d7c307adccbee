import { packageExtension } from './lib/vsix.mjs';

packageExtension();
