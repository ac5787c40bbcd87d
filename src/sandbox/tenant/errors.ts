import { failure, type Reply } from '../server';

/** Thrown from anywhere below a route, to answer with an error. */
export class Refusal extends Error {
  readonly reply: Reply;

  constructor(status: number, code: string, message: string, innerMessage?: string) {
    super(message);
    this.reply = innerMessage
      ? { status, body: { error: { code, message, innerError: { message: innerMessage } } } }
      : failure(status, code, message);
  }
}

export const badRequest = (message: string): Refusal => new Refusal(400, 'BadRequest', message);

/** Graph puts the number in either of two places, so some numbers use each. */
export function numbered(number: number, message: string): Refusal {
  const text = `${number}: ${message}`;
  return [1007, 1034, 1040].includes(number)
    ? new Refusal(400, 'BadRequest', 'The request is malformed or incorrect.', text)
    : badRequest(text);
}

export function found<T>(value: T | undefined, id: string, code = 'Request_ResourceNotFound'): T {
  if (value === undefined) throw new Refusal(404, code, `Resource '${id}' does not exist.`);
  return value;
}
