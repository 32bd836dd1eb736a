import { isObject } from '../../main/base/data.js';
import { Select } from '../ui/controls.js';
import { CommaField, JsonField, MapField } from './collection-fields.js';
import type { Path } from './draft.js';
import { ChoiceField, Field, Fold, TextField } from './fields.js';
import { useForm } from './form.js';

export const SECRET_HINT = 'Write ${secret:NAME} to use a secret from Settings.';

interface RequestProps {
  kind: 'http' | 'watch' | 'download' | 'upload';
  base: Path;
}

const METHODS = ['POST', 'PUT', 'PATCH', 'DELETE', 'HEAD', 'OPTIONS'].map(
  (method) => [method, method] as const,
);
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

export function RequestFields({ kind, base }: RequestProps) {
  const at = (key: string) => [...base, key];
  return (
    <>
      <TextField
        label="Address"
        path={at('url')}
        look="code"
        placeholder="https://"
        hint={
          kind === 'watch' ? 'A feed, a JSON API or a page. Lull announces what is new there.' : undefined
        }
        required
      />
      {kind === 'watch' && (
        <>
          <TextField
            label="Items"
            path={at('select')}
            look="code"
            hint="Not for a feed. In JSON the path to the list; in a page a CSS selector."
          />
          <TextField label="Identified by" path={at('id')} look="short" placeholder="id" />
        </>
      )}
      {kind === 'http' && (
        <ChoiceField
          label="Method"
          path={at('method')}
          options={[['', 'Automatic'], ['GET', 'GET'], ...METHODS]}
        />
      )}
      {kind === 'download' && (
        <>
          <TextField label="Save as" path={at('to')} look="code" pick="new-file" required />
          <TextField
            label="SHA-256"
            path={at('sha256')}
            look="code"
            hint="Optional. A file that does not match is not kept."
          />
        </>
      )}
      {kind === 'upload' && (
        <>
          <TextField label="File" path={at('file')} look="code" pick="file" required />
          <ChoiceField
            label="Send as"
            path={at('method')}
            options={[
              ['', 'A multipart form (POST)'],
              ['PUT', 'The request body (PUT)'],
            ]}
          />
        </>
      )}
    </>
  );
}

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

export function RequestOptions({ kind, base }: RequestProps) {
  const at = (key: string) => [...base, key];
  return (
    <>
      {kind === 'http' && (
        <Fold title="Query and body" paths={['query', 'json', 'form', 'body', 'expect'].map(at)}>
          <MapField label="Query" path={at('query')} noun="parameter" />
          <JsonField label="JSON body" path={at('json')} />
          <MapField label="Form body" path={at('form')} noun="field" />
          <TextField label="Text body" path={at('body')} look="lines" />
          <CommaField label="Expected status" path={at('expect')} placeholder="Any 2xx" />
        </Fold>
      )}
      {kind === 'upload' && (
        <Fold title="Form" paths={['field', 'form'].map(at)}>
          <TextField label="File field" path={at('field')} look="short" placeholder="file" />
          <MapField label="Other fields" path={at('form')} noun="field" />
        </Fold>
      )}
      <Fold
        title="Headers, sign-in and timeouts"
        paths={['headers', 'auth', 'responseTimeout', 'stallTimeout'].map(at)}
      >
        <MapField label="Headers" path={at('headers')} noun="header" />
        <AuthFields path={at('auth')} />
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
    </>
  );
}
