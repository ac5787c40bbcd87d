import type { Access, Standing } from '../access/access';
import type { Tenant } from '../graph/tenant';
import type { Rules } from '../request/limits';
import type { Actor } from '../request/request';
import type { Clock } from '../runtime/clock';
import type { Log } from '../runtime/log';
import type { Metrics } from '../runtime/metrics';
import type { Store } from '../store/store';

/** What every part of the write path is given. It can read the tenant; only the worker can write to it. */
export interface Core {
  store: Store;
  tenant: Tenant;
  access: Access;
  rules: Rules;
  clock: Clock;
  log: Log;
  metrics: Metrics;
}

/** A person acting now, with the roles that were read for this action. */
export interface Caller extends Standing {
  actor: Actor;
}
