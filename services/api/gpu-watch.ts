// Tells the operator, in the log and the metrics, what the GPU is doing and why.
import type { FastifyBaseLogger } from 'fastify';
import { Gauge, type Registry } from 'prom-client';
import type { Gpu } from '../../src/engine/gpu/gpu.js';
import { TABLE_ALGORITHMS } from '../../src/engine/settings.js';

export function watchGpu(gpu: Gpu, log: FastifyBaseLogger, registry: Registry): void {
  new Gauge({
    name: 'satbox_gpu_available',
    help: '1 while the GPU takes jobs; else 0, with the reason.',
    labelNames: ['reason'],
    registers: [registry],
    collect(): void {
      this.reset();
      this.set({ reason: gpu.outage?.code ?? 'none' }, gpu.outage ? 0 : 1);
    },
  });
  new Gauge({
    name: 'satbox_gpu_algorithm_enabled',
    help: 'Whether each table algorithm is switched on.',
    labelNames: ['algorithm'],
    registers: [registry],
    collect(): void {
      const { algorithms } = gpu.capabilities();
      for (const algorithm of TABLE_ALGORITHMS)
        this.set({ algorithm }, Number(algorithms.includes(algorithm)));
    },
  });

  const { available, reason, device, algorithms, switchedOff } = gpu.capabilities();
  if (available) log.info({ device, algorithms }, 'the GPU passed its check');
  else log.info({ reason }, 'no GPU; the CPU serves');
  for (const each of switchedOff) log.warn(each, 'a GPU algorithm is switched off');
}
