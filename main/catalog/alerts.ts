/* What an alert channel is, for the engine, the command line and the window. */

export const DEFAULT_EVENTS = ['failed', 'recovered', 'warning', 'overdue', 'question'] as const;
export const ALERT_EVENTS = [...DEFAULT_EVENTS, 'news', 'reminder', 'succeeded'] as const;
export type AlertEvent = (typeof ALERT_EVENTS)[number];

/** For each kind: its name, what its `target` is, and an example of that. */
export const CHANNEL_KINDS = {
  ntfy: ['ntfy', "the topic's address", 'https://ntfy.sh/my-topic'],
  mail: ['Mail', 'the address to write to', 'me@example.org'],
  webhook: ['Webhook', 'the address to post JSON to', 'https://example.org/hook'],
  slack: ['Slack', "the incoming webhook's address", 'https://hooks.slack.com/services/…'],
  discord: ['Discord', "the webhook's address", 'https://discord.com/api/webhooks/…'],
  command: ['Command', 'the shell line, which gets the alert in $LULL_INPUT', 'logger -f "$LULL_INPUT"'],
} as const;
export type ChannelKind = keyof typeof CHANNEL_KINDS;

export const REPORT_DAYS = { daily: 1, weekly: 7 };

export interface AlertChannel {
  name: string;
  kind: ChannelKind;
  /** What may be shown of where it goes: a server's name, a mail address or the command. The rest is a secret. */
  where: string;
  /** A mail's sender. */
  from?: string;
  events: AlertEvent[];
  /** How many failures in a row make an alert. */
  after: number;
  withLog: boolean;
  report?: keyof typeof REPORT_DAYS;
  reportAt?: number;
  /** It has come from a backup and runs a command, so it gets nothing until the user resumes a job. */
  isHeld?: boolean;
}

export const secretOfChannel = (name: string): string => `alerts.${name}`;
