// Every call to the Azure CLI. Settings and request bodies travel in files, so a command line is safe to print.
const { writeFileSync } = require('node:fs');
const { join } = require('node:path');
const { Stop } = require('./stop');

const RUN_AGAIN = 'Then run the same command again: it goes on from what is there.';

class Azure {
  /** Set once, so that an `az account set` in another window cannot move the install half-way. */
  subscription;
  #machine;
  #secrets = [];

  constructor(machine, dryRun) {
    this.#machine = machine;
    this.dryRun = dryRun;
  }

  /** Keeps these out of what is printed. Blanking a very short one would only shred the message. */
  hide(values) {
    this.#secrets.push(...values.filter((value) => value.length >= 8));
  }

  /** The argument that has az read `value` from a file, which only this user can open. */
  file(name, value) {
    const path = join(this.#machine.folder, name);
    writeFileSync(path, JSON.stringify(value), { mode: 0o600 });
    return `@${path}`;
  }

  /** Also runs in a dry run. */
  read(args, remedy) {
    const result = this.#call(args);
    if (!result.ok) throw this.#failure(args, result, remedy);
    return this.#parse(args, result);
  }

  /** Only printed in a dry run. */
  async change(args, remedy, patience) {
    this.#machine.say(`${this.dryRun ? 'Would run' : 'Running'}: az ${args.join(' ')}`);
    return this.dryRun ? undefined : this.insist(args, remedy, patience);
  }

  /** Tries again after an error that matches `passing`, `seconds` apart and `tries` times in all. */
  async insist(args, remedy, { passing, seconds, tries = 1 } = {}) {
    for (let tried = 1; ; tried++) {
      const result = this.#call(args);
      if (result.ok) return this.#parse(args, result);
      if (tried === tries || result.interrupted || !passing.test(result.stderr))
        throw this.#failure(args, result, remedy);
      this.#machine.say(`Not ready yet. Trying again in ${seconds} seconds (${tried} of ${tries - 1}).`);
      await this.#machine.sleep(seconds * 1000);
    }
  }

  #call(args) {
    const isInSubscription = this.subscription && !['ad', 'rest'].includes(args[0]);
    const pinned = isInSubscription ? ['--subscription', this.subscription] : [];
    return this.#machine.run('az', [...args, ...pinned, '--output', 'json', '--only-show-errors']);
  }

  #parse(args, { stdout }) {
    try {
      return stdout.trim() ? JSON.parse(stdout) : undefined;
    } catch {
      // The parser's own message would quote the answer.
      throw this.#failure(
        args,
        { stderr: 'Its answer is not JSON.' },
        'Check that az works, and is up to date.',
      );
    }
  }

  #failure(args, { stderr, interrupted }, remedy) {
    if (interrupted)
      return new Stop('Interrupted. Run the same command again: it goes on from what is there.');
    const said = this.#secrets
      .flatMap((secret) => [secret, JSON.stringify(secret).slice(1, -1)])
      .sort((a, b) => b.length - a.length)
      .reduce((text, secret) => text.replaceAll(secret, '[hidden]'), stderr.trim())
      .replace(/eyJ[\w-]+\.[\w-]+\.[\w-]*/g, '[hidden]');
    return new Stop(`This failed: az ${args.join(' ')}\n${said}\n\n${remedy} ${RUN_AGAIN}`);
  }
}

module.exports = { Azure };
