/** A wrong option. The message names the option, the value and the likely fix. */
export class OptionError extends TypeError {
  override readonly name = 'OptionError';
  readonly code = 'LOGFERRY_BAD_OPTION';

  constructor(problem: string, options?: ErrorOptions) {
    super(`logferry: ${problem}`, options);
  }
}
