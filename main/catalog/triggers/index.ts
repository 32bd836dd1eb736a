import { isObject } from '../../base/data.js';
import { entriesOf } from '../definition.js';
import { acTrigger } from './ac.js';
import { diskTrigger } from './disk.js';
import { eventTrigger } from './event.js';
import { filesTrigger } from './files.js';
import { idleTrigger } from './idle.js';
import { loginTrigger } from './login.js';
import { mountedTrigger } from './mounted.js';
import { onlineTrigger } from './online.js';
import { resumeTrigger } from './resume.js';
import type { TriggerDefinition } from './trigger.js';
import { websocketTrigger } from './websocket.js';

export const TRIGGERS = {
  login: loginTrigger,
  resume: resumeTrigger,
  ac: acTrigger,
  online: onlineTrigger,
  idle: idleTrigger,
  disk: diskTrigger,
  files: filesTrigger,
  event: eventTrigger,
  websocket: websocketTrigger,
  mounted: mountedTrigger,
};

export type TriggerKind = keyof typeof TRIGGERS;
export type TriggerOf<Kind extends TriggerKind> = Parameters<(typeof TRIGGERS)[Kind]['waitsFor']>[0];
export type Trigger = TriggerOf<TriggerKind>;

export const ALL_TRIGGERS = entriesOf<typeof TRIGGERS, TriggerDefinition<Trigger>>(TRIGGERS);

export const kindOfTrigger = (trigger: unknown): TriggerKind =>
  ALL_TRIGGERS.find(([kind]) => trigger === kind || (isObject(trigger) && kind in trigger))?.[0] ?? 'login';

export const definitionOfTrigger = (trigger: unknown) =>
  TRIGGERS[kindOfTrigger(trigger)] as TriggerDefinition<Trigger>;

export const describeTrigger = (trigger: Trigger): string => definitionOfTrigger(trigger).waitsFor(trigger);
