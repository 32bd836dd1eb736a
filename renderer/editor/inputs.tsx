import type { ComponentType } from 'preact';
import type { Control, Input } from '../../main/catalog/definition.js';
import { CommaField, JsonField, ListField, MapField } from './collection-fields.js';
import type { Path } from './draft.js';
import { CheckField, ChoiceField, Fold, TextField } from './fields.js';

type Own = ComponentType<{ label: string; path: Path }> | undefined;

function Asked({ control, path, Own }: { control: Control; path: Path; Own: Own }) {
  switch (control.type) {
    case 'text':
      return <TextField {...control} path={path} children={control.suffix} />;
    case 'choice':
      return <ChoiceField {...control} path={path} />;
    case 'check':
      return <CheckField {...control} path={path} children={control.words} />;
    case 'list':
      return <ListField {...control} path={path} />;
    case 'commas':
      return <CommaField {...control} path={path} />;
    case 'map':
      return <MapField {...control} path={path} />;
    case 'json':
      return <JsonField {...control} path={path} />;
    case 'own':
      return Own ? <Own label={control.label} path={path} /> : null;
  }
}

/** The fields that a definition of the catalog asks for: the plain ones, and then each fold. */
export function Inputs({ inputs, base, Own }: { inputs: Input[]; base: Path; Own?: Own }) {
  const pathOf = ({ key }: Input): Path => [...base, ...(key?.split('.') ?? [])];
  const under = (title: string | undefined) => inputs.filter(({ fold }) => fold === title);
  const fields = (some: Input[]) =>
    some.map(
      (input) =>
        input.control && <Asked key={input.key} control={input.control} path={pathOf(input)} Own={Own} />,
    );
  return (
    <>
      {fields(under(undefined))}
      {[...new Set(inputs.flatMap(({ fold }) => fold ?? []))].map((title) => (
        <Fold key={title} title={title} paths={under(title).map(pathOf)}>
          {fields(under(title))}
        </Fold>
      ))}
    </>
  );
}
