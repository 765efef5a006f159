/** The service's defaults. The HTTP row checks that they give its very bytes. */
export const JPEG_SETTINGS = { quality: 85, chromaSubsampling: '4:2:0', optimiseCoding: false };
