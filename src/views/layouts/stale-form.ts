import { Refusal } from '../../runtime/refusal';
import type { Button } from '../view';

/** A form changes a setting that somebody else has changed since it was opened. `fresh` opens it anew. */
export class StaleForm extends Refusal {
  constructor(
    reason: string,
    remedy: string,
    readonly fresh: Button,
  ) {
    super(reason, remedy);
  }
}
