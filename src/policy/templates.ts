import { z } from 'zod';
import { Fault } from '../runtime/fault';
import { normalise } from './fields/normalise';
import { REPORT_ONLY, type Policy } from './policy';

export interface Template {
  id: string;
  title: string;
  summary: string;
  /** What to know before switching the policy on. */
  caution?: string;
  licences: string[];
  /** What a person must choose, because no default suits every tenant. */
  needs: ('who' | 'app' | 'location')[];
  /** Report-only, and named after the title. */
  policy: Policy;
}

const text = z.string().trim().min(1);
const settings = z.record(z.string(), z.json());

const TEMPLATE_FILE = z.strictObject({
  title: text,
  summary: text,
  caution: text.optional(),
  licences: z.array(text).min(1),
  needs: z.array(z.enum(['who', 'app', 'location'])),
  policy: z.strictObject({
    conditions: settings,
    grantControls: settings.optional(),
    sessionControls: settings.optional(),
  }),
});

/** From the parsed contents of templates/<id>.json. */
export function parseTemplate(id: string, json: unknown): Template {
  const parsed = TEMPLATE_FILE.safeParse(json);
  if (!parsed.success) {
    const problems = parsed.error.issues.map(
      ({ path, message }) => `${path.join('.') || 'file'}: ${message}`,
    );
    throw new Fault(
      'bad-template',
      `The template ${id} is malformed (${problems.join('; ')}).`,
      `Correct templates/${id}.json.`,
    );
  }
  const { policy, ...about } = parsed.data;
  return { id, ...about, policy: normalise({ displayName: about.title, state: REPORT_ONLY, ...policy }) };
}
