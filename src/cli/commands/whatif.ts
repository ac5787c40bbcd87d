import { readFileSync, statSync } from 'node:fs';
import { sayDependency, stricterDependencies } from '../../policy/evaluate/dependencies';
import { scenarioFromEvaluateRequest } from '../../policy/evaluate/request-file';
import { sayIfTrustedIp } from '../../policy/evaluate/trusted-ips';
import { whatIf, type Verdict } from '../../policy/evaluate/verdict';
import { MAX_FILE_BYTES, MAX_FILE_SIZE } from '../../policy/files/limits';
import { parseJson } from '../../policy/files/parse-json';
import { passedOver, type Reading } from '../../policy/files/read';
import { isGuid, type Json } from '../../policy/json';
import { Refusal } from '../../runtime/refusal';
import { decodeText } from '../../runtime/text/decode';
import { printable, reportProblems, type Output } from './inspect';

const OUTCOMES: Record<Verdict['outcome'], string> = {
  blocked: 'blocked',
  allowed: 'allowed',
  allowedWithControls: 'allowed, with controls',
  unknown: 'unknown',
};

export function whatif(
  reading: Reading,
  options: { request: string; memberOf: string[]; json: boolean },
  out: Output,
): number {
  const memberOf = options.memberOf.flatMap((ids) => ids.split(',')).map((id) => id.trim().toLowerCase());
  const odd = memberOf.find((id) => !isGuid(id));
  if (odd !== undefined)
    throw new Refusal(`--member-of cannot be "${odd}".`, "Give a group's object id or a role's template id.");
  const scenario = scenarioFromEvaluateRequest(readRequest(options.request), memberOf);
  // A verdict that rests on some of the policies would mislead.
  if (reportProblems(reading, out)) return 1;

  const policies = reading.policies.map(({ policy }) => policy);
  const { results, verdict } = whatIf(policies, reading.locations, scenario, reading.names);
  const dependencies = stricterDependencies(policies, reading.locations, scenario, reading.names);
  const ifTrustedIp = sayIfTrustedIp(policies, reading.locations, scenario, reading.names);
  const skipped = passedOver(reading);
  if (options.json) {
    const value = results.map(({ policy, applies, reason, detail }) => ({
      displayName: policy.displayName,
      state: policy.state,
      policyApplies: applies,
      analysisReasons: reason,
      detail,
    }));
    out.stdout(
      `${JSON.stringify({ value, verdict, ifTrustedIp, ...(dependencies.length > 0 && { dependencies }), ...(skipped.length > 0 && { skipped }) }, null, 2)}\n`,
    );
    return 0;
  }
  const lines = [
    ...results.map(
      ({ policy, applies, detail }) =>
        `${(applies ? 'applies' : applies === null ? 'unknown' : 'no').padEnd(8)} ${policy.displayName}${applies ? '' : ` (${detail})`}`,
    ),
    '',
    `Verdict, from the policies that are on: ${OUTCOMES[verdict.outcome]}`,
    ...verdict.blockedBy.map((name) => `  Blocked by ${name}`),
    ...verdict.controls.map((control) => `  Requires ${control}`),
    ...verdict.undecided.map((name) => `  Undecided: ${name}`),
    ...dependencies.map((dependency) => `  Depends on another service: ${sayDependency(dependency)}`),
    ...(ifTrustedIp ? [`  ${ifTrustedIp}`] : []),
    ...skipped.map(({ source }) => `  Not counted, since it was not read: ${source}`),
  ];
  out.stdout(`${lines.map(printable).join('\n')}\n`);
  return 0;
}

function readRequest(path: string): Json {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats || stats.isDirectory())
    throw new Refusal(
      `There is no file at ${path}.`,
      "--request takes a file with the body of Graph's evaluate call.",
    );
  if (stats.size > MAX_FILE_BYTES) throw new Refusal(`${path} is larger than ${MAX_FILE_SIZE}.`);
  return parseJson(decodeText(readFileSync(path), path), path);
}
