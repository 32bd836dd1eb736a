import { type Json, isObject } from '../../main/base/data.js';
import { Button, IconButton, Select } from '../ui/controls.js';
import { ListField } from './collection-fields.js';
import { listOf } from './draft.js';
import { Field, TextField } from './fields.js';
import { useForm } from './form.js';

const TRIGGERS = [
  ['login', 'I log in'],
  ['resume', 'The computer wakes'],
  ['ac', 'The charger is plugged in'],
  ['online', 'The network comes back'],
  ['files', 'Files change'],
  ['event', 'An event is emitted'],
  ['websocket', 'A WebSocket message arrives'],
] as const;

const EMPTY: Partial<Record<string, Json>> = {
  files: { files: [''] },
  event: { event: '' },
  websocket: { websocket: '' },
};

const kindOf = (trigger: Json) =>
  TRIGGERS.find(([kind]) => trigger === kind || (isObject(trigger) && kind in trigger))?.[0] ?? 'login';

export function TriggerFields() {
  const { get, set } = useForm();
  const triggers = listOf(get(['on']));
  const remove = (index: number) => set(triggers.length > 1 ? ['on', index] : ['on'], undefined);
  return (
    <>
      {triggers.map(kindOf).map((kind, index) => (
        <>
          <Field label={index ? 'Or when' : 'When'}>
            {({ id }) => (
              <div class="row">
                <Select
                  id={id}
                  value={kind}
                  options={TRIGGERS}
                  onChange={(next) => set(['on', index], EMPTY[next] ?? next)}
                />
                <IconButton
                  icon="close"
                  label={`Remove trigger ${index + 1}`}
                  onClick={() => remove(index)}
                />
              </div>
            )}
          </Field>
          {kind === 'files' && (
            <>
              <ListField
                label="Files"
                path={['on', index, 'files']}
                noun="pattern"
                placeholder="~/Documents/**/*.md"
                required
              />
              <TextField
                label="Once quiet for"
                path={['on', index, 'quiet']}
                look="short"
                placeholder="Automatic"
              />
              <TextField
                label="At the latest after"
                path={['on', index, 'maxDelay']}
                look="short"
                placeholder="Automatic"
              />
            </>
          )}
          {kind === 'event' && (
            <TextField
              label="Event"
              path={['on', index, 'event']}
              hint="Send it with: lull emit NAME"
              required
            />
          )}
          {kind === 'websocket' && (
            <TextField
              label="WebSocket"
              path={['on', index, 'websocket']}
              look="code"
              placeholder="wss://"
              required
            />
          )}
        </>
      ))}
      <div class="field">
        <span>{triggers.length ? '' : 'Triggers'}</span>
        <div class="entries">
          <Button look="link" icon="plus" onClick={() => set(['on', triggers.length], 'login')}>
            Add trigger
          </Button>
        </div>
      </div>
    </>
  );
}
