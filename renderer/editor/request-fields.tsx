import { isObject } from '../../main/base/data.js';
import { Select } from '../ui/controls.js';
import { MapField } from './collection-fields.js';
import type { Path } from './draft.js';
import { CheckField, Field, Fold, TextField } from './fields.js';
import { useForm } from './form.js';

export const SECRET_HINT = 'Write ${secret:NAME} to use a secret from Settings.';

const AUTH = [
  ['', 'None'],
  ['bearer', 'Bearer token'],
  ['basic', 'User and password'],
  ['oauth2', 'OAuth2 refresh token'],
] as const;
const EMPTY_AUTH = {
  bearer: '',
  basic: { user: '', password: '' },
  oauth2: { tokenUrl: '', clientId: '', refreshToken: '' },
};

function AuthFields({ path }: { path: Path }) {
  const { get, set } = useForm();
  const auth = get(path);
  const scheme = AUTH.find(([name]) => isObject(auth) && name in auth)?.[0] ?? '';
  const text = (label: string, key: string, required = true) => (
    <TextField key={key} label={label} path={[...path, scheme, key]} look="code" required={required} />
  );
  return (
    <>
      <Field label="Sign in with" hint={scheme ? SECRET_HINT : undefined}>
        {({ id }) => (
          <Select
            id={id}
            value={scheme}
            options={AUTH}
            onChange={(next) => set(path, next ? { [next]: EMPTY_AUTH[next] } : undefined)}
          />
        )}
      </Field>
      {scheme === 'bearer' && <TextField label="Token" path={[...path, scheme]} look="code" required />}
      {scheme === 'basic' && [text('User', 'user'), text('Password', 'password')]}
      {scheme === 'oauth2' && [
        text('Token address', 'tokenUrl'),
        text('Client id', 'clientId'),
        text('Client secret', 'clientSecret', false),
        text('Refresh token', 'refreshToken'),
        text('Scope', 'scope', false),
      ]}
    </>
  );
}

export function RequestOptions({ base }: { base: Path }) {
  const at = (key: string) => [...base, key];
  return (
    <Fold
      title="Headers, sign-in and timeouts"
      paths={['headers', 'auth', 'cookies', 'responseTimeout', 'stallTimeout'].map(at)}
    >
      <MapField label="Headers" path={at('headers')} noun="header" />
      <AuthFields path={at('auth')} />
      <CheckField label="Cookies" path={at('cookies')}>
        Keep them between requests
      </CheckField>
      <TextField
        label="Answer within"
        path={at('responseTimeout')}
        look="short"
        hint="How long the server may take to begin, like 30s."
      />
      <TextField
        label="Stall at most"
        path={at('stallTimeout')}
        look="short"
        hint="How long a transfer may stand still."
      />
    </Fold>
  );
}
