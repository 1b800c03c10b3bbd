#include "../include/vsrphone.h"
