import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { loggedUnlessMissing } from '../../base/own-log.js';
import type { Environment } from '../environment.js';
import { attempt } from '../exec.js';

const BUNDLES = [
  '/etc/ssl/certs/ca-certificates.crt',
  '/etc/pki/tls/certs/ca-bundle.crt',
  '/etc/ssl/ca-bundle.pem',
  '/etc/ssl/cert.pem',
];

/** Those that the user has added for Chromium, and so for the app. Reading them takes `certutil`. */
async function addedForChromium(): Promise<string[]> {
  const folders = ['.pki/nssdb', '.local/share/pki/nssdb']
    .map((name) => path.join(os.homedir(), name))
    .filter((folder) => fs.existsSync(folder));
  const found: string[] = [];
  for (const folder of folders) {
    const list = (...args: string[]) => attempt(['certutil', '-L', '-d', `sql:${folder}`, ...args]);
    // `C` in the first column of its trust marks an authority for servers.
    for (const [, name = ''] of (await list()).stdout.matchAll(/^(\S.*?) +\w*C\w*,\w*,\w* *$/gm))
      found.push((await list('-a', '-n', name)).stdout);
  }
  return found;
}

export async function linuxCertificates({
  SSL_CERT_FILE,
  SSL_CERT_DIR = '',
}: Environment): Promise<string[]> {
  const inFolders = SSL_CERT_DIR.split(':')
    .filter((folder) => fs.existsSync(folder))
    .flatMap((folder) => fs.readdirSync(folder).map((name) => path.join(folder, name)));
  const files = [SSL_CERT_FILE, BUNDLES.find((file) => fs.existsSync(file)), ...inFolders].filter(
    (file) => file !== undefined,
  );
  const texts = await Promise.all(
    files.map((file) =>
      fs.promises.readFile(file, 'utf8').catch(loggedUnlessMissing('reading certificates', '')),
    ),
  );
  return [...texts, ...(await addedForChromium())].filter((text) => text.includes('BEGIN CERTIFICATE'));
}
