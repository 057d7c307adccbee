declare module 'bcrypt-pbkdf' {
  const library: { hash(passwordDigest: Uint8Array, saltDigest: Uint8Array, output: Uint8Array): void };
  export default library;
}
