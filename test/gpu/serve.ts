// `npm run start:sim`: the service with the simulator in the GPU's place.
import { serve } from '../../services/api/serve.js';
import { SIMULATED } from '../support/simulated.js';

await serve(SIMULATED);
