/** Something wrong in a template. A function does not know its byte offset; its caller adds that. */
export class TemplateError extends Error {
  readonly offset: number | undefined;
  readonly hint: string | undefined;

  constructor(message: string, offset?: number, hint?: string) {
    super(message);
    this.offset = offset;
    this.hint = hint;
  }
}
