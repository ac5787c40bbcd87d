import type { Direction } from '../../policy/change/direction';
import type { Content, Kind } from '../../policy/content';

/** A policy whose meaning a location's step changes. */
export interface Moved {
  name: string;
  state: string;
  blocks: boolean;
  direction: Direction;
}

/**
 * One object before and after. With no `kind` it is a policy. `policyId` is the id of an object of any kind, since stored
 * plans have that name for it.
 */
export type Step<T extends Content = Content> = {
  kind?: Kind;
  /** It goes through Graph's beta endpoint. */
  preview: boolean;
  /** The other objects that give it its meaning, each with a hash of what it held when this was planned. */
  dependsOn?: Record<string, string>;
  moves?: Moved[];
} & (
  | {
      action: 'create';
      policyId: null;
      before: null;
      after: T;
      replaces?: string;
      /** The id by which later steps name it, until Graph has given one. */
      standIn?: string;
    }
  | { action: 'undelete'; policyId: string; before: null; after: T }
  | { action: 'update'; policyId: string; before: T; after: T }
  | { action: 'delete'; policyId: string; before: T; after: null }
);
