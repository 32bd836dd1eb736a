import fs from 'node:fs';
import tls from 'node:tls';
import { messageOf } from '../../base/errors.js';
import { loggedUnlessMissing } from '../../base/own-log.js';
import { MINUTE } from '../../base/units.js';
import type { Environment } from '../../platform/environment.js';
import { filledIn } from '../../secrets/addresses.js';
import { SecretStore, KeyringError } from '../../secrets/store.js';
import { isCompressed } from './exchange.js';
import { rootCodeOf, Failure } from './failure.js';
import { type ProxySettings, isSecure, proxyFor } from './proxy.js';
import { type Transport, type TransportInit, nodeTransport, isStreamed, type Reach } from './transport.js';

/** A certificate that the user has just installed counts within this time. */
const CERTIFICATES_KEPT = MINUTE;

/** What the app adds: Chromium knows the proxy of the system's own settings. */
export interface AppNetwork {
  fetch: Transport;
  /** As in a PAC file: `DIRECT`, or `PROXY host:port`. */
  resolveProxy(url: string): Promise<string>;
}

export interface RouteParts {
  settings: { current: ProxySettings };
  secrets: Pick<SecretStore, 'require'>;
  environment(): Promise<Environment>;
  /** The authorities that the system trusts, in PEM. */
  certificates(): Promise<string[]>;
  app?: AppNetwork;
}

/** The one way out for all of Lull's requests and WebSockets, whichever process runs them. */
export class Router {
  private trust: { context: Promise<tls.SecureContext>; at: number } | undefined;

  constructor(private readonly parts: RouteParts) {}

  async send(address: string, init: TransportInit): Promise<Response> {
    const { app } = this.parts;
    const url = new URL(address);
    const byNode = async () => nodeTransport(address, init, await this.reach(url));
    // Chromium cannot be given a proxy's password, and streams a body only without its length.
    if (!app || isStreamed(init.body) || (await this.ownProxy(url)) !== undefined) return byNode();
    // It also has rules of its own for the headers that a browser sends, which people copy.
    if (new Headers(init.headers).has('sec-fetch-dest')) return byNode();
    const labelled = new AbortController();
    const signal = init.signal ? AbortSignal.any([init.signal, labelled.signal]) : labelled.signal;
    try {
      const response = await app.fetch(address, { ...init, signal });
      // It unpacks whatever is labelled as compressed, and cannot be told not to.
      if (!init.raw || !isCompressed(response)) return response;
      labelled.abort();
    } catch (error) {
      // On Linux it does not read the system's authorities.
      const code = rootCodeOf(error);
      if (!/CERT_AUTHORITY/.test(code) && !(init.raw && /CONTENT_DECODING/.test(code))) throw error;
    }
    return byNode();
  }

  async reach(url: URL): Promise<Reach> {
    const proxy = (await this.ownProxy(url)) ?? (await this.systemProxy(url));
    const secureContext =
      isSecure(url) || proxy.startsWith('https:') ? await this.secureContext() : undefined;
    if (proxy === 'direct') return { secureContext };
    const filled = await filledIn(proxy, this.parts.secrets).catch((error: unknown) => {
      throw new Failure(`for the proxy, ${messageOf(error)}`, error instanceof KeyringError);
    });
    // In a tunnel, Node would check the certificate of a numeric address against "localhost".
    const host = url.hostname.replace(/^\[|\]$/g, '');
    return {
      secureContext,
      agent: (await import('./proxy-agent.js')).agentFor(filled, url, secureContext),
      checkServerIdentity: (_name, certificate) => tls.checkServerIdentity(host, certificate),
    };
  }

  private async ownProxy(url: URL): Promise<string | undefined> {
    return proxyFor(url, this.parts.settings.current, await this.parts.environment());
  }

  private async systemProxy(url: URL): Promise<string> {
    const answer = await this.parts.app?.resolveProxy(url.href.replace(/^ws/, 'http'));
    const [, kind = '', place] = /^(PROXY|HTTPS|SOCKS5?) ([^;\s]+)/.exec(answer ?? '') ?? [];
    return place
      ? `${{ HTTPS: 'https', SOCKS: 'socks4', SOCKS5: 'socks5h' }[kind] ?? 'http'}://${place}`
      : 'direct';
  }

  private secureContext(): Promise<tls.SecureContext> {
    if (!this.trust || performance.now() - this.trust.at > CERTIFICATES_KEPT) {
      const extra = fs.promises
        .readFile(process.env.NODE_EXTRA_CA_CERTS ?? '', 'utf8')
        .catch(loggedUnlessMissing('reading NODE_EXTRA_CA_CERTS', []));
      const context = Promise.all([this.parts.certificates(), extra]).then((more) =>
        tls.createSecureContext({ ca: [...tls.rootCertificates, ...more.flat()] }),
      );
      this.trust = { context, at: performance.now() };
    }
    return this.trust.context;
  }
}
