import type { Finding } from '../contract/views.js';

export const ok = (detail: string): Finding => ({ status: 'ok', detail });
export const warning = (detail: string, fix: string): Finding => ({ status: 'warning', detail, fix });
export const fault = (detail: string, fix: string): Finding => ({ status: 'fault', detail, fix });
