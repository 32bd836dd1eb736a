import type { Area, MethodOf, Params, Result } from '../contract/methods.js';

/** The handlers of one area, which name the few parts of an owner that they use. */
export type Handlers<A extends Area, Parts> = {
  [M in MethodOf<A>]: (parts: Parts, params: Params<M>) => Result<M> | Promise<Result<M>>;
};
