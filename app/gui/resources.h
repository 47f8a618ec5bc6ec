#pragma once

#define PEL_RESOURCE_PATH "/org/pelorus/Pelorus"
#define PEL_UI_PREFIX PEL_RESOURCE_PATH "/"
