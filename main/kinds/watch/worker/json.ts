import { type Json, isObject } from '../../../base/data.js';
import { Failure } from '../../../workers/network/failure.js';
import type { Found, Reading } from './found.js';
import { type PathStep, follow, parsePath } from './json-path.js';

/* The usual names, JSON Feed's among them, best first. */
const ID_FIELDS = ['id', '_id', 'guid', 'uuid', 'sha', 'key'];
const TITLE_FIELDS = ['title', 'name', 'subject', 'headline', 'summary', 'message', 'text', 'content_text'];
const URL_FIELDS = ['html_url', 'web_url', 'url', 'link', 'href', 'permalink', 'external_url'];
const IMAGE_FIELDS = ['image', 'image_url', 'thumbnail', 'banner_image'];

function asText(value: Json | undefined): string | undefined {
  if (value === undefined || value === null || value === '') return undefined;
  return typeof value === 'string' ? value : JSON.stringify(value);
}

export function pathOf(text: string): PathStep[] {
  const steps = parsePath(text);
  if (!steps) throw new Failure(`the reply is JSON, and "${text}" is not a path like data.items`);
  return steps;
}

function foundIn(item: Json, idPath: PathStep[] | undefined): Found {
  const field = (names: string[]) =>
    isObject(item)
      ? names.map((name) => (typeof item[name] === 'object' ? undefined : asText(item[name]))).find(Boolean)
      : undefined;
  const title = field(TITLE_FIELDS);
  const url = field(URL_FIELDS);
  const id = idPath ? asText(follow(item, idPath)?.[0]) : (field(ID_FIELDS) ?? url ?? title ?? asText(item));
  return { id, title, url, image: field(IMAGE_FIELDS) };
}

function itemsOf(json: Json, select: string | undefined): Json[] {
  if (select === undefined) {
    const list = isObject(json) ? json.items : json;
    if (Array.isArray(list)) return list;
    throw new Failure('the reply is JSON, but no list and no feed; "select" gives the path to its items');
  }
  const values = follow(json, pathOf(select));
  if (!values) throw new Failure(`the reply has no "${select}"`);
  return values.flat().filter((item) => item !== null);
}

export function readJson(json: Json, select: string | undefined, idField: string | undefined): Reading {
  const idPath = idField === undefined ? undefined : pathOf(idField);
  const items = itemsOf(json, select);
  const found = items.map((item) => foundIn(item, idPath)).filter(({ id }) => id !== undefined);
  if (idField && items.length && !found.length) throw new Failure(`no item of the reply has "${idField}"`);
  // JSON Feed's.
  const next = isObject(json) && typeof json.next_url === 'string' ? json.next_url : undefined;
  return { kind: 'JSON', found, json, next };
}
