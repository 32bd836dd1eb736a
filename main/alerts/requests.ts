import type { ChannelKind } from '../catalog/alerts.js';
import type { HttpSpec } from '../kinds/http/definition.js';

/* What each service is sent. A job's words stay plain text there, mention nobody, and fit the service's limit. */

export interface AlertText {
  title: string;
  /** The message, and after it the end of the log where the channel may have that. */
  body: string;
  isUrgent: boolean;
  /** What a webhook and a command get. */
  data: Record<'event' | 'job' | 'message' | 'at' | 'host', string> & { log?: string };
}

/** ntfy counts bytes, and turns a longer message into an attachment. The others count characters. */
const LIMITS = { ntfy: 4000, slack: 3000, discord: 2000 };

/** Cuts between whole characters, each as `spell` writes it, until their sizes fit. */
function fitted(
  text: string,
  limit: number,
  spell: (character: string) => string,
  sizeOf = (part: string) => part.length,
): string {
  let result = '';
  let size = sizeOf('…');
  for (const part of Array.from(text, spell)) {
    size += sizeOf(part);
    if (size > limit) return `${result}…`;
    result += part;
  }
  return result;
}

const SLACK_ESCAPES: Partial<Record<string, string>> = { '&': '&amp;', '<': '&lt;', '>': '&gt;' };
const SUPPRESS_EMBEDS = 4;

export const REQUESTS: Record<
  Exclude<ChannelKind, 'mail' | 'command'>,
  (text: AlertText) => Omit<HttpSpec, 'url'>
> = {
  webhook: ({ data }) => ({ json: data }),
  // The title goes in the query, since a header takes only one line of Latin-1.
  ntfy: ({ title, body, isUrgent }) => ({
    query: { title, priority: isUrgent ? 'high' : 'default' },
    body: fitted(body, LIMITS.ntfy, String, (part) => Buffer.byteLength(part)),
  }),
  slack: ({ title, body }) => ({
    json: {
      text: fitted(`${title}\n${body}`, LIMITS.slack, (one) => SLACK_ESCAPES[one] ?? one),
      mrkdwn: false,
      unfurl_links: false,
      unfurl_media: false,
    },
  }),
  discord: ({ title, body }) => ({
    json: {
      content: fitted(`${title}\n${body}`, LIMITS.discord, (one) =>
        '\\*_~`|<>[]#@-'.includes(one) ? `\\${one}` : one,
      ),
      allowed_mentions: { parse: [] },
      flags: SUPPRESS_EMBEDS,
    },
  }),
};
