import type { Json } from '../base/data.js';

/** Any of these texts may hold `${secret:NAME}`. */
export interface Auth {
  bearer?: string;
  basic?: { user: string; password: string };
  oauth2?: {
    tokenUrl: string;
    clientId: string;
    clientSecret?: string;
    refreshToken: string;
    scope?: string;
  };
}

export interface RequestSpec {
  url: string;
  headers?: Record<string, string>;
  auth?: Auth;
  /** How long the server may take to begin its answer. */
  responseTimeout?: string;
  /** How long a transfer may stand still. */
  stallTimeout?: string;
}

export interface HttpSpec extends RequestSpec {
  method?: 'GET' | 'HEAD' | 'POST' | 'PUT' | 'PATCH' | 'DELETE' | 'OPTIONS';
  query?: Record<string, string>;
  json?: Json;
  form?: Record<string, string>;
  body?: string;
  /** Statuses that count as success; any 2xx by default. */
  expect?: number[];
}

export interface WatchSpec extends RequestSpec {
  /** A path to the items of a JSON reply, or a CSS selector for those of a page. */
  select?: string;
  /** The field of a JSON item, or the attribute of a page's, that tells it from the others. */
  id?: string;
  maxSize?: string;
}

export interface DownloadSpec extends RequestSpec {
  to: string;
  sha256?: string;
  maxSize?: string;
}

export interface UploadSpec extends RequestSpec {
  file: string;
  /** POST sends a multipart form; PUT sends the file as the body. */
  method?: 'POST' | 'PUT';
  field?: string;
  form?: Record<string, string>;
  expect?: number[];
}
