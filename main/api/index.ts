import { type Area, METHODS, type MethodName, type Params, type Result } from '../contract/methods.js';
import type { Handlers } from './handler.js';
import { KIND_AREAS } from './kinds.js';

/* Each area loads at its first use, so that a short command pays only for what it needs. */
const AREAS = {
  add: () => import('./add.js'),
  alerts: () => import('./alerts.js'),
  detail: () => import('./detail.js'),
  doctor: () => import('./doctor.js'),
  edit: () => import('./edit.js'),
  environment: () => import('./environment.js'),
  history: () => import('./history.js'),
  imports: () => import('./import.js'),
  links: () => import('./links.js'),
  manage: () => import('./manage.js'),
  news: () => import('./news.js'),
  os: () => import('./os.js'),
  query: () => import('./query.js'),
  queues: () => import('./queues.js'),
  recipes: () => import('./recipes.js'),
  secrets: () => import('./secrets.js'),
  state: () => import('./state.js'),
  templates: () => import('./templates.js'),
  timeline: () => import('./timeline.js'),
  ...KIND_AREAS,
} satisfies { [A in Area]: () => Promise<{ handlers: Handlers<A, never> }> };

type HandlerOf<Load> = Load extends () => Promise<{ handlers: infer All }> ? All[keyof All] : never;
/** All that the areas ask for, together. */
type Parts =
  HandlerOf<(typeof AREAS)[Area]> extends (parts: infer All, params: never) => unknown ? All : never;

const loaded: Partial<Record<Area, Promise<unknown>>> = {};

export async function handle<M extends MethodName>(
  parts: Parts,
  method: M,
  params: Params<M>,
): Promise<Result<M>> {
  const { area } = METHODS[method];
  loaded[area] ??= AREAS[area]();
  const { handlers } = (await loaded[area]) as { handlers: Handlers<Area, Parts> };
  return handlers[method](parts, params);
}
