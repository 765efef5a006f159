/** The ways a job can fail on a device: the codes that native/cuda throws. */
const JOB_FAULTS = ['device-out-of-memory', 'device-error', 'spin-timeout', 'device-lost'] as const;

/** Why a job cannot have the device. Metrics use these as labels. */
export type FaultCode =
  (typeof JOB_FAULTS)[number] | 'turned-off' | 'no-addon' | 'no-device' | 'failed-check' | 'algorithm-off';

export class DeviceFault extends Error {
  override readonly name = 'DeviceFault';
  readonly code: FaultCode;

  constructor(code: FaultCode, message: string) {
    super(message);
    this.code = code;
  }
}

export function faultOf(error: unknown): (typeof JOB_FAULTS)[number] | undefined {
  return JOB_FAULTS.find((code) => code === (error as NodeJS.ErrnoException)?.code);
}
