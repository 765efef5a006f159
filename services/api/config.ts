import type { Limits } from '../../src/core/limits.js';
import { choiceSetting, type Environment, integerSetting, textSetting } from '../../src/core/settings.js';
import { type EngineSettings, readEngineSettings } from '../../src/engine/settings.js';
import { readPlanContext } from '../../src/filters/operation.js';

const LOG_LEVELS = ['fatal', 'error', 'warn', 'info', 'debug', 'trace', 'silent'] as const;

export interface ServiceLimits extends Limits {
  readonly maxBodyBytes: number;
}

export interface Config {
  readonly host: string;
  readonly port: number;
  readonly logLevel: (typeof LOG_LEVELS)[number];
  readonly limits: ServiceLimits;
  readonly cascadeDirectory?: string;
  readonly engine: EngineSettings;
}

/** Throws a SettingError that names the first setting it cannot use. */
export function readConfig(environment: Environment): Config {
  const { limits, cascadeDirectory } = readPlanContext(environment);
  return {
    host: textSetting(environment, 'HOST') ?? '127.0.0.1',
    port: integerSetting(environment, 'PORT', 0, 65_535) ?? 8080,
    logLevel: choiceSetting(environment, 'LOG_LEVEL', LOG_LEVELS) ?? 'info',
    limits: {
      maxBodyBytes: integerSetting(environment, 'SATBOX_MAX_BODY_BYTES', 1, 2 ** 31 - 1) ?? 256 * 2 ** 20,
      ...limits,
    },
    cascadeDirectory,
    engine: readEngineSettings(environment),
  };
}
