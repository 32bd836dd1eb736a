import tls from 'node:tls';

/** Node reads the stores of macOS and Windows itself from 22.15 on, as does the Node inside Lull's Electron. */
export const runtimeCertificates = (): string[] =>
  (tls as { getCACertificates?: (kind: 'system') => string[] }).getCACertificates?.('system') ?? [];
