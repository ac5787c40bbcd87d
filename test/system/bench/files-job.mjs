// `portcullis inspect` or `check` on a folder, without the executable's limit of 1,000 policies.
import { readPaths } from '../../../dist/cli/read-paths.js';

const [command, folder] = process.argv.slice(2);
const run = (await import(`../../../dist/cli/commands/${command}.js`))[command];
const reading = readPaths([folder], { maxPolicies: Infinity });
let printed = 0;
const count = (text) => (printed += text.length);
await run(reading, { json: false, breakGlass: [], except: [], skip: [] }, { stdout: count, stderr: count });
const peak = process.resourceUsage().maxRSS * 1024;
console.log(JSON.stringify({ read: reading.policies.length, printed, peak }));
