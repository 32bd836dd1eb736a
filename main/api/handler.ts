import type { MethodName, Params, Result } from '../contract/methods.js';

/** The handlers of one area, which name the few parts of an owner that they use. */
export type Handlers<M extends MethodName, Parts> = {
  [K in M]: (parts: Parts, params: Params<K>) => Result<K> | Promise<Result<K>>;
};
