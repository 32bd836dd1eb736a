/* Which values of a `.env` file are hidden as secrets are. */

const SECRET_NAME =
  /PASSW(OR)?D|PASSPHRASE|SECRET|TOKEN|CREDENTIAL|APIKEY|(^|_)(PASS|PWD?|KEY|AUTH|PAT|SALT|COOKIE|WEBHOOK)(_|$)/i;
/** These say where or how a secret is kept, or how long it lasts. A model's tokens are no secrets at all. */
const ABOUT_A_SECRET =
  /_(FILE|PATH|DIR|SOCK|COMMAND|TTL|TIMEOUT|LENGTH|BACKEND|STORE|MODE|METHOD|TYPE|LIMIT|BUDGET)$|^LULL_SECRETS$|(MAX|MIN|NUM)_.*TOKENS|TOKENIZER/i;
const SECRET_VALUE = /^(gh[pousr]_|github_pat_|glpat-|sk[-_]|xox[a-z]-|AKIA|eyJ)[\w.-]{12,}|PRIVATE KEY-----/;
const PASSWORD_IN_TEXT = /:\/\/[^\s/:@]*:([^\s/]+)@|\b(?:password|pwd|token|secret|api_?key)=([^\s;&]+)/gi;
/** Hiding `1` or `true` would garble the log, and keep nothing secret. */
const isTelling = (value: string): boolean => value.length >= 4 && !/^(true|false|none|null)$/i.test(value);

export function credentialsIn(variables: Record<string, string>): string[] {
  return Object.entries(variables)
    .flatMap(([name, value]) => {
      const isWhole = (SECRET_NAME.test(name) && !ABOUT_A_SECRET.test(name)) || SECRET_VALUE.test(value);
      const parts = [...value.matchAll(PASSWORD_IN_TEXT)].map(([, inUrl, named]) => inUrl ?? named ?? '');
      return isWhole ? [value, ...parts] : parts;
    })
    .filter(isTelling);
}
