SELECT '' AS site, true AS blending;
